; The running maximum bounds every cell, and is one of them.
; expect: solved
(set-logic ALL)
(synth-inv inv ((a (Array Int Int)) (n Int) (i Int) (m Int)))
(define-fun pre ((a (Array Int Int)) (n Int) (i Int) (m Int)) Bool (and (> n 0) (= i 1) (= m (select a 0))))
(define-fun step
  ((a (Array Int Int)) (n Int) (i Int) (m Int) (a! (Array Int Int)) (n! Int) (i! Int) (m! Int))
  Bool
  (and (< i n) (= a! a) (= n! n) (= i! (+ i 1)) (= m! (ite (> (select a i) m) (select a i) m))))
(define-fun post ((a (Array Int Int)) (n Int) (i Int) (m Int)) Bool
  (=>
    (>= i n)
    (and
      (forall ((k Int)) (=> (and (<= 0 k) (< k n)) (<= (select a k) m)))
      (exists ((k Int)) (and (<= 0 k) (< k n) (= (select a k) m))))))
(inv-constraint inv pre step post)
(check-synth)
