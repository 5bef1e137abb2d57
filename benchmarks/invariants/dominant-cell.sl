; Some cell is at least as large as all others: an invariant for a property of the form exists-forall.
; expect: solved
(set-logic ALL)
(synth-inv inv ((a (Array Int Int)) (n Int) (i Int) (best Int)))
(define-fun pre ((a (Array Int Int)) (n Int) (i Int) (best Int)) Bool (and (> n 0) (= i 1) (= best 0)))
(define-fun step
  ((a (Array Int Int)) (n Int) (i Int) (best Int) (a! (Array Int Int)) (n! Int) (i! Int) (best! Int))
  Bool
  (and (< i n) (= a! a) (= n! n) (= i! (+ i 1)) (= best! (ite (> (select a i) (select a best)) i best))))
(define-fun post ((a (Array Int Int)) (n Int) (i Int) (best Int)) Bool
  (=>
    (>= i n)
    (exists ((p Int))
      (and (<= 0 p) (< p n) (forall ((k Int)) (=> (and (<= 0 k) (< k n)) (<= (select a k) (select a p))))))))
(inv-constraint inv pre step post)
(check-synth)
