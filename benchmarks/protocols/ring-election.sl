; Each node sends its name round a ring, and passes on only greater ones. A name that comes home is the greatest.
; expect: solved
(declare-sort Node 0)
(synth-fun inv
  ((token (Array Node (Array Node Bool)))
   (leads (Array Node Bool))
   (le (Array Node (Array Node Bool)))
   (between (Array Node (Array Node (Array Node Bool)))))
  Bool)
(declare-var token (Array Node (Array Node Bool)))
(declare-var leads (Array Node Bool))
(declare-var le (Array Node (Array Node Bool)))
(declare-var between (Array Node (Array Node (Array Node Bool))))
(declare-var token! (Array Node (Array Node Bool)))
(declare-var leads! (Array Node Bool))
(assume
  (forall ((x Node) (y Node) (z Node))
    (=> (and (select (select le x) y) (select (select le y) z)) (select (select le x) z))))
(assume (forall ((x Node) (y Node)) (=> (and (select (select le x) y) (select (select le y) x)) (= x y))))
(assume (forall ((x Node) (y Node)) (or (select (select le x) y) (select (select le y) x))))
(assume
  (forall ((w Node) (x Node) (y Node) (z Node))
    (=>
      (and (select (select (select between w) x) y) (select (select (select between w) y) z))
      (select (select (select between w) x) z))))
(assume
  (forall ((w Node) (x Node) (y Node))
    (=>
      (select (select (select between w) x) y)
      (and (not (select (select (select between w) y) x)) (select (select (select between x) y) w)))))
(assume
  (forall ((w Node) (x Node) (y Node))
    (or (select (select (select between w) x) y) (select (select (select between w) y) x) (= w x) (= w y) (= x y))))
(constraint
  (=>
    (and (forall ((X Node) (Y Node)) (not (select (select token X) Y))) (forall ((X Node)) (not (select leads X))))
    (inv token leads le between)))
; A node sends its own name to the next.
(constraint
  (=>
    (and
      (inv token leads le between)
      (exists ((a Node) (b Node))
        (and
          (and
            (distinct a b)
            (forall ((z Node)) (=> (and (distinct z a) (distinct z b)) (select (select (select between a) b) z))))
          (forall ((X Node) (Y Node))
            (= (select (select token! X) Y) (or (select (select token X) Y) (and (= X a) (= Y b))))))))
    (inv token! leads le between)))
; It passes on a greater name.
(constraint
  (=>
    (and
      (inv token leads le between)
      (exists ((a Node) (b Node) (n Node))
        (and
          (and
            (distinct a b)
            (forall ((z Node)) (=> (and (distinct z a) (distinct z b)) (select (select (select between a) b) z)))
            (select (select token n) a)
            (select (select le a) n))
          (forall ((X Node) (Y Node))
            (= (select (select token! X) Y) (or (select (select token X) Y) (and (= X n) (= Y b))))))))
    (inv token! leads le between)))
; Its name has come home.
(constraint
  (=>
    (and
      (inv token leads le between)
      (exists ((a Node))
        (and (select (select token a) a) (forall ((X Node)) (= (select leads! X) (or (select leads X) (= X a)))))))
    (inv token leads! le between)))
(constraint
  (=>
    (inv token leads le between)
    (forall ((a Node) (b Node)) (=> (and (select leads a) (select leads b)) (= a b)))))
(check-synth)
