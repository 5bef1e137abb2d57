; Rules with let, a helper and a chain rule are obeyed to the letter.
; expect: solved
(set-logic ALL)
(define-fun twice ((v Int)) Int (+ v v))
(synth-fun f ((x Int)) Int
  ((S Int) (T Int))
  ((S Int (T (let ((t S)) (* t t)) (twice S))) (T Int (x 1 (+ T T)))))
(declare-var x Int)
(constraint (= (f x) (+ (* 2 x x) (* 4 x) 2)))
(check-synth)
