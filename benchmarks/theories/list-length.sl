; A list function that is specified by a recursive definition, and built from a grammar of constructors.
; expect: solved
(set-logic ALL)
(declare-datatype Ints ((nil) (cons (head Int) (tail Ints))))
(define-fun-rec len ((l Ints)) Int (match l ((nil 0) ((cons h t) (+ 1 (len t))))))
(define-fun-rec total ((l Ints)) Int (match l ((nil 0) ((cons h t) (+ h (total t))))))
(synth-fun pad ((l Ints) (x Int)) Ints
  ((L Ints) (I Int))
  ((L Ints (l nil (cons I L) (tail L)))
   (I Int (0 1 x (head L) (len L) (+ I I)))))
(declare-var l Ints)
(declare-var x Int)
(constraint (= (len (pad l x)) (+ (len l) 2)))
(constraint (= (total (pad l x)) (+ (total l) x 1)))
(check-synth)
