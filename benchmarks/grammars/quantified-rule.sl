; A rule that holds a quantifier.
; expect: solved
(set-logic ALL)
(synth-fun f ((a (Array Int Int)) (n Int)) Bool
  ((B Bool) (I Int))
  ((B Bool ((forall ((k Int)) (=> (and (<= I k) (< k I)) (>= (select a k) I))))) (I Int (0 1 n (+ I I)))))
(declare-var a (Array Int Int))
(declare-var n Int)
(constraint (= (f a n) (not (exists ((j Int)) (and (<= 1 j) (< j n) (< (select a j) n))))))
(check-synth)
