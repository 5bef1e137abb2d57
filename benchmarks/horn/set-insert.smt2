; A value joins a set only after a search has missed it, so the set has no repeats.
; expect: solved
(set-logic HORN)
(declare-fun idle ((Array Int Int) Int) Bool)
(declare-fun scan ((Array Int Int) Int Int Int) Bool)
(assert (forall ((set (Array Int Int))) (idle set 0)))
(assert (forall ((set (Array Int Int)) (n Int) (v Int)) (=> (idle set n) (scan set n v 0))))
(assert
  (forall ((set (Array Int Int)) (n Int) (i Int) (v Int))
    (=> (and (scan set n v i) (< i n) (distinct (select set i) v)) (scan set n v (+ i 1)))))
(assert
  (forall ((set (Array Int Int)) (n Int) (i Int) (v Int))
    (=> (and (scan set n v i) (< i n) (= (select set i) v)) (idle set n))))
(assert
  (forall ((set (Array Int Int)) (n Int) (i Int) (v Int))
    (=> (and (scan set n v i) (>= i n)) (idle (store set n v) (+ n 1)))))
(assert
  (forall ((set (Array Int Int)) (n Int))
    (=>
      (and
        (idle set n)
        (exists ((p Int) (q Int)) (and (<= 0 p) (< p q) (< q n) (= (select set p) (select set q)))))
      false)))
(check-sat)
(get-model)
