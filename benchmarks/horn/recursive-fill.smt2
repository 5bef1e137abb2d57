; A recursive procedure that writes an array, with a summary over its old and new content.
; expect: solved
(set-logic HORN)
(declare-fun called ((Array Int Int) Int Int) Bool)
(declare-fun returns ((Array Int Int) Int Int (Array Int Int)) Bool)
(assert (forall ((a (Array Int Int)) (n Int)) (=> (> n 0) (called a n 0))))
(assert
  (forall ((a (Array Int Int)) (n Int) (i Int))
    (=> (and (called a n i) (< i n)) (called (store a i 4) n (+ i 1)))))
(assert (forall ((a (Array Int Int)) (n Int) (i Int)) (=> (and (called a n i) (>= i n)) (returns a n i a))))
(assert
  (forall ((a (Array Int Int)) (b (Array Int Int)) (n Int) (i Int))
    (=> (and (called a n i) (< i n) (returns (store a i 4) n (+ i 1) b)) (returns a n i b))))
(assert
  (forall ((a (Array Int Int)) (b (Array Int Int)) (n Int))
    (=>
      (and
        (returns a n 0 b)
        (> n 0)
        (not (forall ((k Int)) (=> (and (<= 0 k) (< k n)) (= (select b k) 4)))))
      false)))
(check-sat)
(get-model)
