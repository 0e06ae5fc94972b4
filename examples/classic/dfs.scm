;; Depth-first search. A graph is a list of (vertex . neighbours).
(define (vertex name neighbours graph) (cons (cons name neighbours) graph))

(define (neighbours-of name graph)
  (cond ((null? graph) '())
        ((eq? (car (car graph)) name) (cdr (car graph)))
        (else (neighbours-of name (cdr graph)))))

(define (seen? name seen)
  (and (pair? seen)
       (or (eq? (car seen) name) (seen? name (cdr seen)))))

(define (search graph start)
  (define (visit name seen)
    (if (seen? name seen)
        seen
        (visit-all (neighbours-of name graph) (cons name seen))))
  (define (visit-all names seen)
    (if (null? names)
        seen
        (visit-all (cdr names) (visit (car names) seen))))
  (visit start '()))

(search (vertex 'a (cons 'b (cons 'c '()))
          (vertex 'b (cons 'c '())
            (vertex 'c (cons 'a '()) '())))
        'a)
