; The sum of the first n numbers: a quadratic equation.
; expect: solved
(set-logic ALL)
(synth-inv inv ((i Int) (n Int) (s Int)))
(define-fun pre ((i Int) (n Int) (s Int)) Bool (and (= i 0) (= s 0) (>= n 0)))
(define-fun step ((i Int) (n Int) (s Int) (i! Int) (n! Int) (s! Int)) Bool
  (and (< i n) (= i! (+ i 1)) (= n! n) (= s! (+ s i 1))))
(define-fun post ((i Int) (n Int) (s Int)) Bool (=> (>= i n) (= (* 2 s) (* n (+ n 1)))))
(inv-constraint inv pre step post)
(check-synth)
