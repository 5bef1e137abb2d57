; Steps of six and nine never leave the multiples of three.
; expect: solved
(set-logic ALL)
(synth-inv inv ((x Int) (big Bool)))
(define-fun pre ((x Int) (big Bool)) Bool (= x 0))
(define-fun step ((x Int) (big Bool) (x! Int) (big! Bool)) Bool (and true (= x! (+ x (ite big 9 6)))))
(define-fun post ((x Int) (big Bool)) Bool (distinct x 1000000))
(inv-constraint inv pre step post)
(check-synth)
