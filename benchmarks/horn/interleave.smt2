; Two arrays are interleaved into a third, a tile of two cells at a time.
; expect: solved
(set-logic HORN)
(declare-fun loop ((Array Int Int) (Array Int Int) (Array Int Int) Int Int Int) Bool)
(assert (forall ((a (Array Int Int)) (b (Array Int Int)) (c (Array Int Int)) (n Int)) (loop a b c n 0 0)))
(assert
  (forall ((a (Array Int Int)) (b (Array Int Int)) (c (Array Int Int)) (n Int) (i Int) (j Int))
    (=>
      (and (loop a b c n i j) (< i n))
      (loop a b (store (store c j (select a i)) (+ j 1) (select b i)) n (+ i 1) (+ j 2)))))
(assert
  (forall ((a (Array Int Int)) (b (Array Int Int)) (c (Array Int Int)) (n Int) (i Int) (j Int) (k Int))
    (=>
      (and
        (loop a b c n i j)
        (>= i n)
        (<= 0 k)
        (< k n)
        (distinct (+ (select c (* 2 k)) (select c (+ (* 2 k) 1))) (+ (select a k) (select b k))))
      false)))
(check-sat)
(get-model)
