; Needs generalization by synthesis under --strategy paper: the bounded answer says that every cell is zero, and
; only a range makes that true.
; expect: solved
(set-logic ALL)
(synth-fun clear ((a (Array Int Int)) (n Int)) Bool)
(declare-var a (Array Int Int))
(declare-var n Int)
(constraint
  (=> (and (> n 3) (forall ((k Int)) (=> (and (<= 0 k) (< k n)) (= (select a k) 0)))) (clear a n)))
(constraint
  (=> (and (> n 3) (clear a n)) (forall ((k Int)) (=> (and (<= 0 k) (< k n)) (= (select a k) 0)))))
(check-synth)
