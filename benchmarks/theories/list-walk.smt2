; A loop that reverses a list keeps the sum of two lengths.
; expect: solved
(set-logic HORN)
(declare-datatype Ints ((nil) (cons (head Int) (tail Ints))))
(define-fun-rec len ((l Ints)) Int (ite ((_ is nil) l) 0 (+ 1 (len (tail l)))))
(declare-fun walk (Ints Ints Ints) Bool)
(assert (forall ((l Ints)) (walk l l nil)))
(assert (forall ((l Ints) (x Int) (rest Ints) (done Ints)) (=> (walk l (cons x rest) done) (walk l rest (cons x done)))))
(assert (forall ((l Ints) (done Ints)) (=> (walk l nil done) (= (len done) (len l)))))
(check-sat)
