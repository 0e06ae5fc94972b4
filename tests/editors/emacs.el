;;; emacs.el --- Print the hover at the start of the last line  -*- lexical-binding: t -*-

(eval-and-compile (package-initialize))
(require 'eglot)

(let ((eglot-sync-connect t))
  (call-interactively #'eglot))
(goto-char (point-max))
(beginning-of-line)
(let ((hover (jsonrpc-request (eglot-current-server)
                              :textDocument/hover
                              (eglot--TextDocumentPositionParams)
                              :timeout 60)))
  (princ (plist-get (plist-get hover :contents) :value)))

;;; emacs.el ends here
