; Selection sort.
; expect: solved
(set-logic HORN)
(declare-fun outer ((Array Int Int) Int Int) Bool)
(declare-fun inner ((Array Int Int) Int Int Int Int) Bool)
(assert (forall ((a (Array Int Int)) (n Int)) (outer a n 0)))
(assert
  (forall ((a (Array Int Int)) (n Int) (i Int)) (=> (and (outer a n i) (< i n)) (inner a n i (+ i 1) i))))
(assert
  (forall ((a (Array Int Int)) (n Int) (i Int) (j Int) (m Int))
    (=> (and (inner a n i j m) (< j n)) (inner a n i (+ j 1) (ite (< (select a j) (select a m)) j m)))))
(assert
  (forall ((a (Array Int Int)) (n Int) (i Int) (j Int) (m Int))
    (=> (and (inner a n i j m) (>= j n)) (outer (store (store a i (select a m)) m (select a i)) n (+ i 1)))))
(assert
  (forall ((a (Array Int Int)) (n Int) (i Int))
    (=>
      (and
        (outer a n i)
        (>= i n)
        (not (forall ((p Int) (q Int)) (=> (and (<= 0 p) (< p q) (< q n)) (<= (select a p) (select a q))))))
      false)))
(check-sat)
(get-model)
