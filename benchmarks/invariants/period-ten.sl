; Each cell is copied ten cells on, so the array has period ten.
; expect: solved
(set-logic ALL)
(synth-inv inv ((a (Array Int Int)) (n Int) (i Int)))
(define-fun pre ((a (Array Int Int)) (n Int) (i Int)) Bool (= i 0))
(define-fun step ((a (Array Int Int)) (n Int) (i Int) (a! (Array Int Int)) (n! Int) (i! Int)) Bool
  (and (< i n) (= a! (store a (+ i 10) (select a i))) (= n! n) (= i! (+ i 1))))
(define-fun post ((a (Array Int Int)) (n Int) (i Int)) Bool
  (=> (>= i n) (forall ((k Int)) (=> (and (<= 0 k) (< k n)) (= (select a k) (select a (+ k 10)))))))
(inv-constraint inv pre step post)
(check-synth)
