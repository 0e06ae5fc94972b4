#lang htdp/isl+
(require 2htdp/abstraction)
(for/list ([c "ab"]) (string-append c "x"))
