; Clears the lowest set bit of a word.
; expect: solved
(set-logic ALL)
(synth-fun f ((x (_ BitVec 32))) (_ BitVec 32)
  ((S (_ BitVec 32)))
  ((S (_ BitVec 32) (x #x00000001 (bvand S S) (bvor S S) (bvadd S S) (bvsub S S)))))
(declare-var x (_ BitVec 32))
(constraint (= (bvxor (f x) x) (bvand x (bvneg x))))
(check-synth)
