; The result depends on whether one string is a prefix of another.
; expect: solved
(set-logic ALL)
(synth-fun skip ((a (Array Int Int)) (b (Array Int Int)) (n Int)) Int)
(declare-var a (Array Int Int))
(declare-var b (Array Int Int))
(declare-var n Int)
(constraint
  (ite
    (forall ((k Int)) (=> (and (<= 0 k) (< k n)) (= (select a k) (select b k))))
    (= (skip a b n) n)
    (= (skip a b n) 0)))
(check-synth)
