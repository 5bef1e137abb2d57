; Fills a byte buffer at a base address. The addresses may wrap around, so the lemma ranges over offsets.
; expect: solved
(set-logic HORN)
(declare-fun fill ((Array (_ BitVec 32) (_ BitVec 8)) (_ BitVec 32) (_ BitVec 32) (_ BitVec 32) (_ BitVec 8)) Bool)
(assert
  (forall ((mem (Array (_ BitVec 32) (_ BitVec 8))) (byte (_ BitVec 8)) (base (_ BitVec 32)) (n (_ BitVec 32)))
    (fill mem base #x00000000 n byte)))
(assert
  (forall ((mem (Array (_ BitVec 32) (_ BitVec 8))) (byte (_ BitVec 8)) (base (_ BitVec 32)) (i (_ BitVec 32)) (n (_ BitVec 32)))
    (=>
      (and (fill mem base i n byte) (bvult i n))
      (fill (store mem (bvadd base i) byte) base (bvadd i #x00000001) n byte))))
(assert
  (forall ((mem (Array (_ BitVec 32) (_ BitVec 8))) (byte (_ BitVec 8)) (base (_ BitVec 32)) (i (_ BitVec 32)) (n (_ BitVec 32)) (k (_ BitVec 32)))
    (=> (and (fill mem base i n byte) (bvuge i n) (bvult k n)) (= (select mem (bvadd base k)) byte))))
(check-sat)
