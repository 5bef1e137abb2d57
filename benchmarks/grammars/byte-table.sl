; Bit-vectors as the indices and elements of an array.
; expect: solved
(set-logic ALL)
(define-sort Byte () (_ BitVec 8))
(synth-fun f ((t (Array Byte Byte)) (i Byte)) Byte)
(declare-var t (Array Byte Byte))
(declare-var i Byte)
(constraint (= (bvadd (f t i) (select t i)) (select t (bvadd i #x01))))
(check-synth)
