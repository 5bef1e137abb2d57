; Every cell of the output occurs in the input: a property of the form forall-exists.
; expect: solved
(declare-rel loop ((Array Int Int) (Array Int Int) Int Int))
(declare-rel error ())
(declare-var a (Array Int Int))
(declare-var b (Array Int Int))
(declare-var n Int)
(declare-var i Int)
(declare-var p Int)
(rule (loop a b n 0))
(rule (=> (and (loop a b n i) (< i n) (<= 0 p) (< p n)) (loop a (store b i (select a p)) n (+ i 1))))
(rule
  (=>
    (and
      (loop a b n i)
      (>= i n)
      (not
        (forall ((k Int))
          (=>
            (and (<= 0 k) (< k n))
            (exists ((j Int)) (and (<= 0 j) (< j n) (= (select b k) (select a j))))))))
    error))
(query error)
