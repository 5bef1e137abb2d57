; An array of Bool records which cells are even.
; expect: solved
(set-logic ALL)
(synth-inv inv ((a (Array Int Int)) (even (Array Int Bool)) (n Int) (i Int)))
(define-fun pre ((a (Array Int Int)) (even (Array Int Bool)) (n Int) (i Int)) Bool (= i 0))
(define-fun step
  ((a (Array Int Int)) (even (Array Int Bool)) (n Int) (i Int) (a! (Array Int Int))
   (even! (Array Int Bool)) (n! Int) (i! Int))
  Bool
  (and (< i n) (= a! a) (= even! (store even i (= (mod (select a i) 2) 0))) (= n! n) (= i! (+ i 1))))
(define-fun post ((a (Array Int Int)) (even (Array Int Bool)) (n Int) (i Int)) Bool
  (=>
    (>= i n)
    (forall ((k Int)) (=> (and (<= 0 k) (< k n)) (=> (select even k) (= (mod (select a k) 2) 0))))))
(inv-constraint inv pre step post)
(check-synth)
