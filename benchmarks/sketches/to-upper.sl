; A case split with the problem's constants and one of its helpers.
; expect: solved
(set-logic ALL)
(define-fun lower ((c Int)) Bool (and (>= c 97) (<= c 122)))
(synth-fun upper ((s (Array Int Int)) (i Int)) Int)
(declare-var s (Array Int Int))
(declare-var i Int)
(constraint (=> (lower (select s i)) (= (+ (upper s i) 32) (select s i))))
(constraint (or (lower (select s i)) (= (upper s i) (select s i))))
(check-synth)
