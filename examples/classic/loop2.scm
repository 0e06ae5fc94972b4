;; Two nested loops. The inner one applies a closure that the outer one makes.
(define (outer rows total)
  (if (= rows 0)
      total
      (let inner ((columns 4) (add (lambda (sum) (+ sum rows))) (sum total))
        (if (= columns 0)
            (outer (- rows 1) sum)
            (inner (- columns 1) add (add sum))))))

(outer 5 0)
