; Insertion sort: nested loops and two indices.
; expect: solved
(set-logic HORN)
(declare-fun outer ((Array Int Int) Int Int) Bool)
(declare-fun inner ((Array Int Int) Int Int Int Int) Bool)
(assert (forall ((a (Array Int Int)) (n Int)) (outer a n 1)))
(assert
  (forall ((a (Array Int Int)) (n Int) (i Int))
    (=> (and (outer a n i) (< i n)) (inner a n i i (select a i)))))
(assert
  (forall ((a (Array Int Int)) (n Int) (i Int) (j Int) (x Int))
    (=>
      (and (inner a n i j x) (> j 0) (> (select a (- j 1)) x))
      (inner (store a j (select a (- j 1))) n i (- j 1) x))))
(assert
  (forall ((a (Array Int Int)) (n Int) (i Int) (j Int) (x Int))
    (=>
      (and (inner a n i j x) (not (and (> j 0) (> (select a (- j 1)) x))))
      (outer (store a j x) n (+ i 1)))))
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
