; Each write exceeds all before it, and the property is about three indices of one array.
; expect: solved
(set-logic HORN)
(declare-fun grow ((Array Int Int) Int Int) Bool)
(assert (forall ((a (Array Int Int)) (last Int)) (grow a 0 last)))
(assert
  (forall ((a (Array Int Int)) (i Int) (last Int) (v Int))
    (=> (and (grow a i last) (> v last)) (grow (store a i v) (+ i 1) v))))
(assert
  (forall ((a (Array Int Int)) (i Int) (last Int) (x Int) (y Int) (z Int))
    (=> (and (grow a i last) (<= 0 x) (< x y) (< y z) (< z i)) (< (+ (select a x) 1) (select a z)))))
(check-sat)
