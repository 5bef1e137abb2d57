; The loop stops one cell early, so no invariant exists.
; expect: infeasible
(set-logic ALL)
(synth-inv inv ((a (Array Int Int)) (n Int) (i Int)))
(define-fun pre ((a (Array Int Int)) (n Int) (i Int)) Bool (= i 0))
(define-fun step ((a (Array Int Int)) (n Int) (i Int) (a! (Array Int Int)) (n! Int) (i! Int)) Bool
  (and (< i (- n 1)) (= a! (store a i 7)) (= n! n) (= i! (+ i 1))))
(define-fun post ((a (Array Int Int)) (n Int) (i Int)) Bool
  (=> (>= i (- n 1)) (forall ((k Int)) (=> (and (<= 0 k) (< k n)) (= (select a k) 7)))))
(inv-constraint inv pre step post)
(check-synth)
