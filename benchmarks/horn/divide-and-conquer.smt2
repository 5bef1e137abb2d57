; A maximum by halves: three predicates in one body.
; expect: solved
(set-logic HORN)
(declare-fun called ((Array Int Int) Int Int) Bool)
(declare-fun returns ((Array Int Int) Int Int Int) Bool)
(assert (forall ((a (Array Int Int)) (n Int)) (=> (> n 0) (called a 0 n))))
(assert
  (forall ((a (Array Int Int)) (lo Int) (hi Int) (mid Int))
    (=> (and (called a lo hi) (> hi (+ lo 1)) (= mid (div (+ lo hi) 2))) (called a lo mid))))
(assert
  (forall ((a (Array Int Int)) (lo Int) (hi Int) (mid Int))
    (=> (and (called a lo hi) (> hi (+ lo 1)) (= mid (div (+ lo hi) 2))) (called a mid hi))))
(assert
  (forall ((a (Array Int Int)) (lo Int) (hi Int))
    (=> (and (called a lo hi) (= hi (+ lo 1))) (returns a lo hi (select a lo)))))
(assert
  (forall ((a (Array Int Int)) (lo Int) (hi Int) (mid Int) (r Int) (s Int))
    (=>
      (and
        (called a lo hi)
        (> hi (+ lo 1))
        (= mid (div (+ lo hi) 2))
        (returns a lo mid r)
        (returns a mid hi s))
      (returns a lo hi (ite (> r s) r s)))))
(assert
  (forall ((a (Array Int Int)) (r Int) (n Int))
    (=>
      (and (returns a 0 n r) (not (forall ((k Int)) (=> (and (<= 0 k) (< k n)) (<= (select a k) r)))))
      false)))
(check-sat)
(get-model)
