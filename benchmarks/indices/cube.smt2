; Three counters clear a cube, which takes three binders.
; expect: solved
(set-logic HORN)
(declare-fun clear ((Array Int (Array Int (Array Int Int))) Int Int Int Int) Bool)
(assert (forall ((a (Array Int (Array Int (Array Int Int)))) (n Int)) (clear a 0 0 0 n)))
(assert
  (forall ((a (Array Int (Array Int (Array Int Int)))) (i Int) (j Int) (l Int) (n Int))
    (=>
      (and (clear a i j l n) (< l n))
      (clear (store a i (store (select a i) j (store (select (select a i) j) l 0))) i j (+ l 1) n))))
(assert
  (forall ((a (Array Int (Array Int (Array Int Int)))) (i Int) (j Int) (l Int) (n Int))
    (=> (and (clear a i j l n) (>= l n) (< j n)) (clear a i (+ j 1) 0 n))))
(assert
  (forall ((a (Array Int (Array Int (Array Int Int)))) (i Int) (j Int) (l Int) (n Int))
    (=> (and (clear a i j l n) (>= j n)) (clear a (+ i 1) 0 0 n))))
(assert
  (forall ((a (Array Int (Array Int (Array Int Int)))) (i Int) (j Int) (l Int) (n Int) (x Int) (y Int) (z Int))
    (=>
      (and (clear a i j l n) (<= 0 x) (< x i) (<= 0 y) (< y n) (<= 0 z) (< z n))
      (= (select (select (select a x) y) z) 0))))
(check-sat)
