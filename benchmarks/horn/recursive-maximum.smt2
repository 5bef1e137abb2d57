; A recursive function with a summary: a clause with two predicates in its body.
; expect: solved
(set-logic HORN)
(declare-fun called ((Array Int Int) Int Int) Bool)
(declare-fun returns ((Array Int Int) Int Int Int) Bool)
(assert (forall ((a (Array Int Int)) (n Int)) (=> (> n 0) (called a n 0))))
(assert
  (forall ((a (Array Int Int)) (n Int) (i Int))
    (=> (and (called a n i) (< i (- n 1))) (called a n (+ i 1)))))
(assert
  (forall ((a (Array Int Int)) (n Int) (i Int))
    (=> (and (called a n i) (= i (- n 1))) (returns a n i (select a i)))))
(assert
  (forall ((a (Array Int Int)) (n Int) (i Int) (r Int))
    (=>
      (and (called a n i) (< i (- n 1)) (returns a n (+ i 1) r))
      (returns a n i (ite (> (select a i) r) (select a i) r)))))
(assert
  (forall ((a (Array Int Int)) (n Int) (r Int))
    (=>
      (and
        (called a n 0)
        (returns a n 0 r)
        (not (forall ((k Int)) (=> (and (<= 0 k) (< k n)) (<= (select a k) r)))))
      false)))
(check-sat)
(get-model)
