; The bad state lies 150 steps from the start.
; expect: infeasible
(set-logic ALL)
(synth-inv inv ((x Int) (y Int)))
(define-fun pre ((x Int) (y Int)) Bool (and (= x 0) (= y 0)))
(define-fun step ((x Int) (y Int) (x! Int) (y! Int)) Bool (and true (= x! (+ x 1)) (= y! (+ y 2))))
(define-fun post ((x Int) (y Int)) Bool (distinct (+ x y) 450))
(inv-constraint inv pre step post)
(check-synth)
