; The Dutch national flag: three ranges whose ends all move.
; expect: solved
(set-logic ALL)
(synth-inv inv ((a (Array Int Int)) (n Int) (lo Int) (mid Int) (hi Int)))
(define-fun pre ((a (Array Int Int)) (n Int) (lo Int) (mid Int) (hi Int)) Bool
  (and (>= n 0) (= lo 0) (= mid 0) (= hi n)))
(define-fun step
  ((a (Array Int Int)) (n Int) (lo Int) (mid Int) (hi Int)
   (a! (Array Int Int)) (n! Int) (lo! Int) (mid! Int) (hi! Int))
  Bool
  (and
    (< mid hi)
    (=
      a!
      (ite
        (< (select a mid) 0)
        (store (store a lo (select a mid)) mid (select a lo))
        (ite (> (select a mid) 0) (store (store a mid (select a (- hi 1))) (- hi 1) (select a mid)) a)))
    (= n! n)
    (= lo! (ite (< (select a mid) 0) (+ lo 1) lo))
    (= mid! (ite (> (select a mid) 0) mid (+ mid 1)))
    (= hi! (ite (> (select a mid) 0) (- hi 1) hi))))
(define-fun post ((a (Array Int Int)) (n Int) (lo Int) (mid Int) (hi Int)) Bool
  (=>
    (>= mid hi)
    (and
      (forall ((k Int)) (=> (and (<= 0 k) (< k lo)) (< (select a k) 0)))
      (forall ((k Int)) (=> (and (<= lo k) (< k hi)) (= (select a k) 0)))
      (forall ((k Int)) (=> (and (<= hi k) (< k n)) (> (select a k) 0))))))
(inv-constraint inv pre step post)
(check-synth)
