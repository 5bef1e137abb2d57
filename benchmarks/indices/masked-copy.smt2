; Copies 4096 bytes between two memories at their own base addresses, and flips each on the way.
; expect: solved
(set-logic HORN)
(declare-fun copy ((Array (_ BitVec 32) (_ BitVec 8)) (Array (_ BitVec 32) (_ BitVec 8)) (_ BitVec 32) (_ BitVec 32) (_ BitVec 32)) Bool)
(assert
  (forall ((from (Array (_ BitVec 32) (_ BitVec 8))) (to (Array (_ BitVec 32) (_ BitVec 8))) (src (_ BitVec 32)) (dst (_ BitVec 32)))
    (copy from to src dst #x00000000)))
(assert
  (forall ((from (Array (_ BitVec 32) (_ BitVec 8))) (to (Array (_ BitVec 32) (_ BitVec 8))) (src (_ BitVec 32)) (dst (_ BitVec 32)) (i (_ BitVec 32)))
    (=>
      (and (copy from to src dst i) (bvult i #x00001000))
      (copy from (store to (bvadd dst i) (bvnot (select from (bvadd src i)))) src dst (bvadd i #x00000001)))))
(assert
  (forall ((from (Array (_ BitVec 32) (_ BitVec 8))) (to (Array (_ BitVec 32) (_ BitVec 8))) (src (_ BitVec 32)) (dst (_ BitVec 32)) (i (_ BitVec 32)) (k (_ BitVec 32)))
    (=>
      (and (copy from to src dst i) (bvuge i #x00001000) (bvult k #x00001000))
      (distinct (select to (bvadd dst k)) (select from (bvadd src k))))))
(check-sat)
