; A loop with two phases and large constants needs a disjunction.
; expect: solved
(set-logic ALL)
(synth-inv inv ((x Int) (y Int)))
(define-fun pre ((x Int) (y Int)) Bool (and (= x 0) (= y 50000)))
(define-fun step ((x Int) (y Int) (x! Int) (y! Int)) Bool
  (and (< x 100000) (= x! (+ x 1)) (= y! (ite (>= x 50000) (+ y 1) y))))
(define-fun post ((x Int) (y Int)) Bool (=> (>= x 100000) (= y 100000)))
(inv-constraint inv pre step post)
(check-synth)
