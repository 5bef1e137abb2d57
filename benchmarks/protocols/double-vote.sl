; The protocol of one-round-vote.sl, but a node may back a second value, so two are chosen.
; expect: infeasible
(declare-sort Node 0)
(declare-sort Quorum 0)
(declare-sort Value 0)
(synth-fun inv
  ((spent (Array Node Bool))
   (backs (Array Node (Array Value Bool)))
   (chosen (Array Value Bool))
   (member (Array Node (Array Quorum Bool))))
  Bool)
(declare-var spent (Array Node Bool))
(declare-var backs (Array Node (Array Value Bool)))
(declare-var chosen (Array Value Bool))
(declare-var member (Array Node (Array Quorum Bool)))
(declare-var spent! (Array Node Bool))
(declare-var backs! (Array Node (Array Value Bool)))
(declare-var chosen! (Array Value Bool))
(assume
  (forall ((p Quorum) (q Quorum))
    (exists ((n Node)) (and (select (select member n) p) (select (select member n) q)))))
(constraint
  (=>
    (and
      (forall ((X Node)) (not (select spent X)))
      (forall ((X Node) (Y Value)) (not (select (select backs X) Y)))
      (forall ((X Value)) (not (select chosen X))))
    (inv spent backs chosen member)))
; A node backs a value.
(constraint
  (=>
    (and
      (inv spent backs chosen member)
      (exists ((n Node) (v Value))
        (and
          (forall ((X Node) (Y Value))
            (= (select (select backs! X) Y) (or (select (select backs X) Y) (and (= X n) (= Y v)))))
          (forall ((X Node)) (= (select spent! X) (or (select spent X) (= X n)))))))
    (inv spent! backs! chosen member)))
; A quorum chooses.
(constraint
  (=>
    (and
      (inv spent backs chosen member)
      (exists ((v Value) (q Quorum))
        (and
          (forall ((n Node)) (=> (select (select member n) q) (select (select backs n) v)))
          (forall ((X Value)) (= (select chosen! X) (or (select chosen X) (= X v)))))))
    (inv spent backs chosen! member)))
(constraint
  (=>
    (inv spent backs chosen member)
    (forall ((v Value) (w Value)) (=> (and (select chosen v) (select chosen w)) (= v w)))))
(check-synth)
