; Each answer that a client gets fits some question that it asked. The answers in flight need the same ∀∃ lemma.
; expect: solved
(declare-sort Client 0)
(declare-sort Question 0)
(declare-sort Answer 0)
(synth-fun inv
  ((asked (Array Client (Array Question Bool)))
   (sent (Array Client (Array Answer Bool)))
   (got (Array Client (Array Answer Bool)))
   (fits (Array Question (Array Answer Bool))))
  Bool)
(declare-var asked (Array Client (Array Question Bool)))
(declare-var sent (Array Client (Array Answer Bool)))
(declare-var got (Array Client (Array Answer Bool)))
(declare-var fits (Array Question (Array Answer Bool)))
(declare-var asked! (Array Client (Array Question Bool)))
(declare-var sent! (Array Client (Array Answer Bool)))
(declare-var got! (Array Client (Array Answer Bool)))
(constraint
  (=>
    (and
      (forall ((X Client) (Y Question)) (not (select (select asked X) Y)))
      (forall ((X Client) (Y Answer)) (not (select (select sent X) Y)))
      (forall ((X Client) (Y Answer)) (not (select (select got X) Y))))
    (inv asked sent got fits)))
; A client asks.
(constraint
  (=>
    (and
      (inv asked sent got fits)
      (exists ((c Client) (q Question))
        (forall ((X Client) (Y Question))
          (= (select (select asked! X) Y) (or (select (select asked X) Y) (and (= X c) (= Y q)))))))
    (inv asked! sent got fits)))
; The server answers.
(constraint
  (=>
    (and
      (inv asked sent got fits)
      (exists ((c Client) (q Question) (a Answer))
        (and
          (and (select (select asked c) q) (select (select fits q) a))
          (forall ((X Client) (Y Answer))
            (= (select (select sent! X) Y) (or (select (select sent X) Y) (and (= X c) (= Y a))))))))
    (inv asked sent! got fits)))
; The answer arrives.
(constraint
  (=>
    (and
      (inv asked sent got fits)
      (exists ((c Client) (a Answer))
        (and
          (select (select sent c) a)
          (forall ((X Client) (Y Answer))
            (= (select (select got! X) Y) (or (select (select got X) Y) (and (= X c) (= Y a))))))))
    (inv asked sent got! fits)))
(constraint
  (=>
    (inv asked sent got fits)
    (forall ((c Client) (a Answer))
      (=>
        (select (select got c) a)
        (exists ((q Question)) (and (select (select asked c) q) (select (select fits q) a)))))))
(check-synth)
