; The paper's sketch of contains: whether a string holds a character.
; expect: solved
(set-logic ALL)
(synth-fun contains ((s (Array Int Int)) (n Int) (c Int)) Bool)
(declare-var s (Array Int Int))
(declare-var n Int)
(declare-var c Int)
(constraint (=> (exists ((k Int)) (and (<= 0 k) (< k n) (= (select s k) c))) (contains s n c)))
(constraint
  (=> (forall ((k Int)) (=> (and (<= 0 k) (< k n)) (distinct (select s k) c))) (not (contains s n c))))
(check-synth)
