; The paper's running example: adding a positive number to every cell keeps all cells non-negative.
; expect: solved
(set-logic ALL)
(synth-inv inv ((c Int) (a (Array Int Int))))
(define-fun pre ((c Int) (a (Array Int Int))) Bool (and (> c 0) (forall ((k Int)) (>= (select a k) 0))))
(define-fun step ((c Int) (a (Array Int Int)) (c! Int) (a! (Array Int Int))) Bool
  (and true (= c! c) (forall ((k Int)) (= (select a! k) (+ (select a k) c)))))
(define-fun post ((c Int) (a (Array Int Int))) Bool (not (exists ((k Int)) (< (select a k) 0))))
(inv-constraint inv pre step post)
(check-synth)
