; A counter bounces between two walls.
; expect: solved
(set-logic ALL)
(synth-inv inv ((x Int) (up Bool)))
(define-fun pre ((x Int) (up Bool)) Bool (and (= x 0) up))
(define-fun step ((x Int) (up Bool) (x! Int) (up! Bool)) Bool
  (and true (= x! (ite up (+ x 1) (- x 1))) (= up! (ite up (< x 999) (<= x 1)))))
(define-fun post ((x Int) (up Bool)) Bool (and (<= 0 x) (<= x 1000)))
(inv-constraint inv pre step post)
(check-synth)
