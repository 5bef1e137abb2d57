; A counter hands out tickets, so no two are equal.
; expect: solved
(set-logic ALL)
(synth-inv inv ((t (Array Int Int)) (i Int) (next Int)))
(define-fun pre ((t (Array Int Int)) (i Int) (next Int)) Bool (= i 0))
(define-fun step ((t (Array Int Int)) (i Int) (next Int) (t! (Array Int Int)) (i! Int) (next! Int)) Bool
  (and true (= t! (store t i next)) (= i! (+ i 1)) (= next! (+ next 3))))
(define-fun post ((t (Array Int Int)) (i Int) (next Int)) Bool
  (forall ((p Int) (q Int)) (=> (and (<= 0 p) (< p q) (< q i)) (distinct (select t p) (select t q)))))
(inv-constraint inv pre step post)
(check-synth)
