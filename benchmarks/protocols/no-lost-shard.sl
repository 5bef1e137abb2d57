; Shards move between servers by messages, and none is ever lost: the invariant is ∀∃.
; expect: solved
(declare-sort Server 0)
(declare-sort Shard 0)
(synth-fun inv
  ((holds (Array Server (Array Shard Bool)))
   (moving (Array Server (Array Shard Bool)))
   (home (Array Shard Server)))
  Bool)
(declare-var holds (Array Server (Array Shard Bool)))
(declare-var moving (Array Server (Array Shard Bool)))
(declare-var home (Array Shard Server))
(declare-var holds! (Array Server (Array Shard Bool)))
(declare-var moving! (Array Server (Array Shard Bool)))
(constraint
  (=>
    (and
      (forall ((X Server) (Y Shard)) (= (select (select holds X) Y) (= X (select home Y))))
      (forall ((X Server) (Y Shard)) (not (select (select moving X) Y))))
    (inv holds moving home)))
; A server sends a shard.
(constraint
  (=>
    (and
      (inv holds moving home)
      (exists ((a Server) (b Server) (s Shard))
        (and
          (select (select holds a) s)
          (forall ((X Server) (Y Shard))
            (= (select (select holds! X) Y) (and (select (select holds X) Y) (not (and (= X a) (= Y s))))))
          (forall ((X Server) (Y Shard))
            (= (select (select moving! X) Y) (or (select (select moving X) Y) (and (= X b) (= Y s))))))))
    (inv holds! moving! home)))
; It arrives.
(constraint
  (=>
    (and
      (inv holds moving home)
      (exists ((b Server) (s Shard))
        (and
          (select (select moving b) s)
          (forall ((X Server) (Y Shard))
            (= (select (select holds! X) Y) (or (select (select holds X) Y) (and (= X b) (= Y s)))))
          (forall ((X Server) (Y Shard))
            (= (select (select moving! X) Y) (and (select (select moving X) Y) (not (and (= X b) (= Y s)))))))))
    (inv holds! moving! home)))
(constraint
  (=>
    (inv holds moving home)
    (forall ((s Shard))
      (=>
        (forall ((a Server)) (not (select (select moving a) s)))
        (exists ((a Server)) (select (select holds a) s))))))
(check-synth)
