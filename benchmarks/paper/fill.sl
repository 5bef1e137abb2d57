; The paper's fill loop: fifty cells are set to zero.
; expect: solved
(set-logic ALL)
(synth-inv inv ((a (Array Int Int)) (i Int)))
(define-fun pre ((a (Array Int Int)) (i Int)) Bool (= i 0))
(define-fun step ((a (Array Int Int)) (i Int) (a! (Array Int Int)) (i! Int)) Bool
  (and (< i 50) (= a! (store a i 0)) (= i! (+ i 1))))
(define-fun post ((a (Array Int Int)) (i Int)) Bool
  (=> (>= i 50) (forall ((k Int)) (=> (and (<= 0 k) (< k 50)) (= (select a k) 0)))))
(inv-constraint inv pre step post)
(check-synth)
