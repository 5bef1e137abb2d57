; Nodes elect a leader by messages, and only a leader decides. Each lemma is one link from a decision back to the
; votes.
; expect: solved
(declare-sort Node 0)
(declare-sort Quorum 0)
(declare-sort Value 0)
(synth-fun inv
  ((asked (Array Node (Array Node Bool)))
   (spent (Array Node Bool))
   (ballot (Array Node (Array Node Bool)))
   (tally (Array Node (Array Node Bool)))
   (leads (Array Node Bool))
   (decided (Array Node (Array Value Bool)))
   (member (Array Node (Array Quorum Bool))))
  Bool)
(declare-var asked (Array Node (Array Node Bool)))
(declare-var spent (Array Node Bool))
(declare-var ballot (Array Node (Array Node Bool)))
(declare-var tally (Array Node (Array Node Bool)))
(declare-var leads (Array Node Bool))
(declare-var decided (Array Node (Array Value Bool)))
(declare-var member (Array Node (Array Quorum Bool)))
(declare-var asked! (Array Node (Array Node Bool)))
(declare-var spent! (Array Node Bool))
(declare-var ballot! (Array Node (Array Node Bool)))
(declare-var tally! (Array Node (Array Node Bool)))
(declare-var leads! (Array Node Bool))
(declare-var decided! (Array Node (Array Value Bool)))
(assume
  (forall ((p Quorum) (q Quorum))
    (exists ((n Node)) (and (select (select member n) p) (select (select member n) q)))))
(constraint
  (=>
    (and
      (forall ((X Node) (Y Node)) (not (select (select asked X) Y)))
      (forall ((X Node)) (not (select spent X)))
      (forall ((X Node) (Y Node)) (not (select (select ballot X) Y)))
      (forall ((X Node) (Y Node)) (not (select (select tally X) Y)))
      (forall ((X Node)) (not (select leads X)))
      (forall ((X Node) (Y Value)) (not (select (select decided X) Y))))
    (inv asked spent ballot tally leads decided member)))
; A candidate asks for a vote.
(constraint
  (=>
    (and
      (inv asked spent ballot tally leads decided member)
      (exists ((a Node) (b Node))
        (forall ((X Node) (Y Node))
          (= (select (select asked! X) Y) (or (select (select asked X) Y) (and (= X a) (= Y b)))))))
    (inv asked! spent ballot tally leads decided member)))
; A node votes once.
(constraint
  (=>
    (and
      (inv asked spent ballot tally leads decided member)
      (exists ((a Node) (b Node))
        (and
          (and (not (select spent a)) (select (select asked b) a))
          (forall ((X Node) (Y Node))
            (= (select (select ballot! X) Y) (or (select (select ballot X) Y) (and (= X a) (= Y b)))))
          (forall ((X Node)) (= (select spent! X) (or (select spent X) (= X a)))))))
    (inv asked spent! ballot! tally leads decided member)))
; A vote arrives.
(constraint
  (=>
    (and
      (inv asked spent ballot tally leads decided member)
      (exists ((a Node) (b Node))
        (and
          (select (select ballot b) a)
          (forall ((X Node) (Y Node))
            (= (select (select tally! X) Y) (or (select (select tally X) Y) (and (= X a) (= Y b))))))))
    (inv asked spent ballot tally! leads decided member)))
; A quorum of votes makes a leader.
(constraint
  (=>
    (and
      (inv asked spent ballot tally leads decided member)
      (exists ((a Node) (q Quorum))
        (and
          (forall ((n Node)) (=> (select (select member n) q) (select (select tally a) n)))
          (forall ((X Node)) (= (select leads! X) (or (select leads X) (= X a)))))))
    (inv asked spent ballot tally leads! decided member)))
; A leader decides once.
(constraint
  (=>
    (and
      (inv asked spent ballot tally leads decided member)
      (exists ((a Node) (v Value))
        (and
          (and (select leads a) (forall ((w Value)) (not (select (select decided a) w))))
          (forall ((X Node) (Y Value))
            (= (select (select decided! X) Y) (or (select (select decided X) Y) (and (= X a) (= Y v))))))))
    (inv asked spent ballot tally leads decided! member)))
(constraint
  (=>
    (inv asked spent ballot tally leads decided member)
    (forall ((a Node) (b Node) (v Value) (w Value))
      (=> (and (select (select decided a) v) (select (select decided b) w)) (= v w)))))
(check-synth)
