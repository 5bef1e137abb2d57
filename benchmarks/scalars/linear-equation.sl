; A linear equation with large coefficients, read off sampled states.
; expect: solved
(set-logic ALL)
(synth-inv inv ((x Int) (y Int) (z Int) (n Int)))
(define-fun pre ((x Int) (y Int) (z Int) (n Int)) Bool (and (= x 0) (= y 5) (= z 0) (>= n 0)))
(define-fun step ((x Int) (y Int) (z Int) (n Int) (x! Int) (y! Int) (z! Int) (n! Int)) Bool
  (and (< x n) (= x! (+ x 1)) (= y! (+ y 37)) (= z! (- z 11)) (= n! n)))
(define-fun post ((x Int) (y Int) (z Int) (n Int)) Bool (=> (>= x n) (= (+ y z) (+ (* 26 n) 5))))
(inv-constraint inv pre step post)
(check-synth)
