; Bubble sort that stops after a pass without a swap.
; expect: solved
(set-logic HORN)
(declare-fun outer ((Array Int Int) Int Bool) Bool)
(declare-fun inner ((Array Int Int) Int Int Bool) Bool)
(assert (forall ((a (Array Int Int)) (n Int)) (outer a n true)))
(assert
  (forall ((a (Array Int Int)) (n Int) (swapped Bool))
    (=> (and (outer a n swapped) swapped) (inner a n 1 false))))
(assert
  (forall ((a (Array Int Int)) (n Int) (i Int) (swapped Bool))
    (=>
      (and (inner a n i swapped) (< i n) (> (select a (- i 1)) (select a i)))
      (inner (store (store a i (select a (- i 1))) (- i 1) (select a i)) n (+ i 1) true))))
(assert
  (forall ((a (Array Int Int)) (n Int) (i Int) (swapped Bool))
    (=>
      (and (inner a n i swapped) (< i n) (<= (select a (- i 1)) (select a i)))
      (inner a n (+ i 1) swapped))))
(assert
  (forall ((a (Array Int Int)) (n Int) (i Int) (swapped Bool))
    (=> (and (inner a n i swapped) (>= i n)) (outer a n swapped))))
(assert
  (forall ((a (Array Int Int)) (n Int) (swapped Bool))
    (=>
      (and
        (outer a n swapped)
        (not swapped)
        (not (forall ((p Int) (q Int)) (=> (and (<= 0 p) (< p q) (< q n)) (<= (select a p) (select a q))))))
      false)))
(check-sat)
(get-model)
