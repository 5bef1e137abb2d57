; A search with no test of its index: the key was first written into some cell, so one lies ahead.
; expect: solved
(set-logic HORN)
(declare-fun scan ((Array Int Int) Int Int Int) Bool)
(assert (forall ((a (Array Int Int)) (n Int) (key Int) (spot Int))
  (=> (and (<= 0 spot) (< spot n)) (scan (store a spot key) 0 n key))))
(assert (forall ((a (Array Int Int)) (i Int) (n Int) (key Int))
  (=> (and (scan a i n key) (distinct (select a i) key)) (scan a (+ i 1) n key))))
(assert (forall ((a (Array Int Int)) (i Int) (n Int) (key Int))
  (=> (scan a i n key) (< i n))))
(check-sat)
