; Each input accepts several results, so goals are sets of values and any operator inverts by its table.
; expect: solved
(set-logic BV)
(synth-fun f ((a (_ BitVec 4)) (b (_ BitVec 4))) (_ BitVec 4)
  ((S (_ BitVec 4))) ((S (_ BitVec 4) (a b #x1 (bvnot S) (bvadd S S) (bvand S S) (bvxor S S) (bvlshr S S)))))
(declare-var a (_ BitVec 4))
(declare-var b (_ BitVec 4))
(define-fun wide ((v (_ BitVec 4))) (_ BitVec 6) ((_ zero_extend 2) v))
(constraint (bvule (bvadd (wide (f a b)) (wide (f a b))) (bvadd (wide a) (wide b) #b000001)))
(constraint (bvuge (bvadd (wide (f a b)) (wide (f a b)) #b000001) (bvadd (wide a) (wide b))))
(check-synth)
