; A count from the top down, so the invariant is a linear relation among two calls.
; expect: solved
(set-logic HORN)
(define-fun-rec occurrences ((a (Array Int Int)) (v Int) (n Int)) Int
  (ite (<= n 0) 0 (+ (occurrences a v (- n 1)) (ite (= (select a (- n 1)) v) 1 0))))
(declare-fun scan ((Array Int Int) Int Int Int Int) Bool)
(assert (forall ((a (Array Int Int)) (v Int) (n Int)) (=> (>= n 0) (scan a v n n 0))))
(assert (forall ((a (Array Int Int)) (v Int) (n Int) (i Int) (c Int))
  (=> (and (scan a v n i c) (> i 0)) (scan a v n (- i 1) (ite (= (select a (- i 1)) v) (+ c 1) c)))))
(assert (forall ((a (Array Int Int)) (v Int) (n Int) (i Int) (c Int))
  (=> (and (scan a v n i c) (<= i 0)) (= c (occurrences a v n)))))
(check-sat)
