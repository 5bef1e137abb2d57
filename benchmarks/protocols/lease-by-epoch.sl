; A lease is passed on with a later epoch, and old messages are never deleted. It needs a total order and a function.
; expect: solved
(declare-sort Node 0)
(declare-sort Epoch 0)
(synth-fun inv
  ((holds (Array Node Bool))
   (seen (Array Node Epoch))
   (grant (Array Epoch (Array Node Bool)))
   (le (Array Epoch (Array Epoch Bool)))
   (first Node)
   (zero Epoch))
  Bool)
(declare-var holds (Array Node Bool))
(declare-var seen (Array Node Epoch))
(declare-var grant (Array Epoch (Array Node Bool)))
(declare-var le (Array Epoch (Array Epoch Bool)))
(declare-var first Node)
(declare-var zero Epoch)
(declare-var holds! (Array Node Bool))
(declare-var seen! (Array Node Epoch))
(declare-var grant! (Array Epoch (Array Node Bool)))
(assume
  (forall ((x Epoch) (y Epoch) (z Epoch))
    (=> (and (select (select le x) y) (select (select le y) z)) (select (select le x) z))))
(assume (forall ((x Epoch) (y Epoch)) (=> (and (select (select le x) y) (select (select le y) x)) (= x y))))
(assume (forall ((x Epoch) (y Epoch)) (or (select (select le x) y) (select (select le y) x))))
(assume (forall ((e Epoch)) (select (select le zero) e)))
(constraint
  (=>
    (and
      (forall ((X Node)) (= (select holds X) (= X first)))
      (forall ((X Node)) (= (select seen X) zero))
      (forall ((X Epoch) (Y Node)) (not (select (select grant X) Y))))
    (inv holds seen grant le first zero)))
; The holder grants the lease.
(constraint
  (=>
    (and
      (inv holds seen grant le first zero)
      (exists ((a Node) (b Node) (e Epoch))
        (and
          (and (select holds a) (not (select (select le e) (select seen a))))
          (forall ((X Node)) (= (select holds! X) (and (select holds X) (not (= X a)))))
          (forall ((X Epoch) (Y Node))
            (= (select (select grant! X) Y) (or (select (select grant X) Y) (and (= X e) (= Y b))))))))
    (inv holds! seen grant! le first zero)))
; A node takes a grant that is new to it.
(constraint
  (=>
    (and
      (inv holds seen grant le first zero)
      (exists ((b Node) (e Epoch))
        (and
          (and (select (select grant e) b) (not (select (select le e) (select seen b))))
          (forall ((X Node)) (= (select holds! X) (or (select holds X) (= X b))))
          (forall ((X Node)) (= (select seen! X) (ite (= X b) e (select seen X)))))))
    (inv holds! seen! grant le first zero)))
(constraint
  (=>
    (inv holds seen grant le first zero)
    (forall ((a Node) (b Node)) (=> (and (select holds a) (select holds b)) (= a b)))))
(check-synth)
