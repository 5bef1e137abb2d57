; Records as the cells of an array: each interval that the loop has written is ordered.
; expect: solved
(set-logic HORN)
(declare-datatype Span ((span (from Int) (to Int))))
(declare-fun filling ((Array Int Span) Int) Bool)
(assert (forall ((a (Array Int Span))) (filling a 0)))
(assert (forall ((a (Array Int Span)) (i Int) (x Int) (d Int))
  (=> (and (filling a i) (>= d 0)) (filling (store a i (span x (+ x d))) (+ i 1)))))
(assert (forall ((a (Array Int Span)) (i Int) (k Int))
  (=> (and (filling a i) (<= 0 k) (< k i)) (<= (from (select a k)) (to (select a k))))))
(check-sat)
