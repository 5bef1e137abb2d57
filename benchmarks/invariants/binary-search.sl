; Binary search in a sorted array: what lies outside the window is not the key.
; expect: solved
(set-logic ALL)
(synth-inv inv ((a (Array Int Int)) (n Int) (x Int) (lo Int) (hi Int) (mid Int)))
(define-fun pre ((a (Array Int Int)) (n Int) (x Int) (lo Int) (hi Int) (mid Int)) Bool
  (and
    (= lo 0)
    (= hi n)
    (forall ((p Int) (q Int)) (=> (and (<= 0 p) (< p q) (< q n)) (<= (select a p) (select a q))))))
(define-fun step
  ((a (Array Int Int)) (n Int) (x Int) (lo Int) (hi Int)
   (mid Int) (a! (Array Int Int)) (n! Int) (x! Int) (lo! Int)
   (hi! Int) (mid! Int))
  Bool
  (and
    (<= lo mid)
    (< mid hi)
    (distinct (select a mid) x)
    (= a! a)
    (= n! n)
    (= x! x)
    (= lo! (ite (< (select a mid) x) (+ mid 1) lo))
    (= hi! (ite (< (select a mid) x) hi mid))))
(define-fun post ((a (Array Int Int)) (n Int) (x Int) (lo Int) (hi Int) (mid Int)) Bool
  (=> (>= lo hi) (forall ((k Int)) (=> (and (<= 0 k) (< k n)) (distinct (select a k) x)))))
(inv-constraint inv pre step post)
(check-synth)
