(define items (list 1 'a "s"))
(list #|? values a|#(list-ref items 1) #|? values "s"|#(car (list-tail items 2)))
(list #|? values 3|#(length items))
(list #|? values 1 a "s"|#(list-ref items (string-length (read-line))) #|? values 4|#(/ 8 2))
