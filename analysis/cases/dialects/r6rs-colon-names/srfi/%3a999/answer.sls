(library (srfi :999 answer)
  (export answer)
  (import (rnrs))
  (define answer 42))
