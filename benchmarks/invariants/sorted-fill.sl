; Each cell is its predecessor plus a non-negative step, so the array is sorted: two indices.
; expect: solved
(set-logic ALL)
(synth-inv inv ((a (Array Int Int)) (n Int) (i Int) (d Int)))
(define-fun pre ((a (Array Int Int)) (n Int) (i Int) (d Int)) Bool (= i 1))
(define-fun step
  ((a (Array Int Int)) (n Int) (i Int) (d Int) (a! (Array Int Int)) (n! Int) (i! Int) (d! Int))
  Bool
  (and (< i n) (>= d 0) (= a! (store a i (+ (select a (- i 1)) d))) (= n! n) (= i! (+ i 1))))
(define-fun post ((a (Array Int Int)) (n Int) (i Int) (d Int)) Bool
  (=>
    (>= i n)
    (forall ((p Int) (q Int)) (=> (and (<= 0 p) (< p q) (< q n)) (<= (select a p) (select a q))))))
(inv-constraint inv pre step post)
(check-synth)
