;;; schemeflow.el --- Use the schemeflow language server with Eglot  -*- lexical-binding: t -*-

;; Version: 0.1.0
;; Package-Requires: ((emacs "28.1") (eglot "1.9"))
;; Keywords: languages, lisp
;; SPDX-License-Identifier: MIT

;;; Commentary:

;; Load this file, open a Scheme or Racket file, and run M-x eglot.
;; To start it always: (add-hook 'scheme-mode-hook #'eglot-ensure).

;;; Code:

(defgroup schemeflow nil
  "Flow analysis of Scheme and Racket."
  :group 'languages)

(defcustom schemeflow-program "schemeflow"
  "The server's binary: a name on the variable `exec-path', or an absolute path."
  :type 'string
  :risky t)

(defvar eglot-server-programs)

(defun schemeflow--command (&rest _)
  "Return the command that starts the server."
  (list schemeflow-program "lsp"))

(with-eval-after-load 'eglot
  (add-to-list 'eglot-server-programs
               '((scheme-mode racket-mode) . schemeflow--command)))

;; At the end of the list, so that `racket-mode' wins where it is installed.
(add-to-list 'auto-mode-alist '("\\.\\(rktl?\\|sld\\|sls\\|sps\\)\\'" . scheme-mode) t)

(provide 'schemeflow)

;;; schemeflow.el ends here
