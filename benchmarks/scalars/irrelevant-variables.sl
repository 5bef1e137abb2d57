; Only two of the ten variables matter.
; expect: solved
(set-logic ALL)
(synth-inv inv ((i Int) (j Int) (u1 Int) (u2 Int) (u3 Int) (u4 Int) (u5 Int) (u6 Int) (u7 Int) (u8 Int)))
(define-fun pre ((i Int) (j Int) (u1 Int) (u2 Int) (u3 Int) (u4 Int) (u5 Int) (u6 Int) (u7 Int) (u8 Int)) Bool
  (and (= i 0) (= j 0) (= u1 3) (> u2 u3)))
(define-fun step
  ((i Int) (j Int) (u1 Int) (u2 Int) (u3 Int)
   (u4 Int) (u5 Int) (u6 Int) (u7 Int) (u8 Int)
   (i! Int) (j! Int) (u1! Int) (u2! Int) (u3! Int)
   (u4! Int) (u5! Int) (u6! Int) (u7! Int) (u8! Int))
  Bool
  (and
    true
    (= i! (+ i 1))
    (= j! (+ j 2))
    (= u1! (+ u1 u2))
    (= u2! (- u3 u4))
    (= u3! (* 2 u5))
    (= u5! u5)
    (= u6! (+ u7 i))
    (= u7! u7)
    (= u8! (- u8 j))))
(define-fun post ((i Int) (j Int) (u1 Int) (u2 Int) (u3 Int) (u4 Int) (u5 Int) (u6 Int) (u7 Int) (u8 Int)) Bool
  (>= j i))
(inv-constraint inv pre step post)
(check-synth)
