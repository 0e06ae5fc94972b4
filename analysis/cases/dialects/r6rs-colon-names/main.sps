(import (rnrs) (srfi :999 answer))
(display #|? values 42|#answer)
