; The only conditional returns the value that it tests, so the case split is respelled by saturation.
; expect: solved
(set-logic LIA)
(define-fun unless-negative ((a Int) (b Int)) Int (ite (< a 0) b a))
(synth-fun clamp ((x Int) (low Int) (high Int)) Int
  ((S Int)) ((S Int (x low high 0 1 (+ S S) (- S S) (unless-negative S S)))))
(declare-var x Int)
(declare-var low Int)
(declare-var high Int)
(constraint (= (clamp x low high) (ite (< x low) low (ite (< high x) high x))))
(check-synth)
